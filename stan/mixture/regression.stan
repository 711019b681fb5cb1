// Needs `survival`: each wave's share still to come at the edges of the days.
vector[J] log_raw_size;
for (j in 1 : J) {
  log_raw_size[j] = log_seen[j] - log(survival[j, 1] - survival[j, T + 1]);
}
real log_raw_total = log_sum_exp(log_raw_size);
weight = exp(log_raw_size - log_raw_total);
if (fixed_remaining < 0) {
  remaining = expm1(log_total_size(log_raw_total, softness));
  log_rest = gamma_lpdf(remaining | prior_remaining[1], prior_remaining[2])
             + log1p(remaining) + log_inv_logit(log_raw_total / softness);
} else {
  // The raw total then enters nowhere else: any proper prior holds it.
  remaining = fixed_remaining;
  log_rest = normal_lpdf(log_raw_total | log1p(fixed_remaining), softness);
}

// A day's mass, unlike the density, is continuous in the onsets.
vector[T + 1] to_come = (1 + remaining) * weight[1] * survival[1];
for (j in 2 : J) {
  to_come += (1 + remaining) * weight[j] * survival[j];
}
vector[T] trend = to_come[1 : T] - to_come[2 : T + 1];
vector[T] residual = y - trend;
log_likelihood = two_regime_log_likelihood(residual, noise, stay);
log_rest += cumulative_penalty(residual, penalty)
            + opening_prior(trend[1], 1 + remaining - to_come[1], prior_first_day, prior_earlier);
