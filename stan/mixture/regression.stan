// Needs the waves' sizes and their sum, before both are scaled to a total of 1 + d.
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
vector[T + 1] to_come = ((1 + remaining) * exp(-log_raw_total)) * raw_to_come;
vector[T] trend = to_come[1 : T] - to_come[2 : T + 1];
vector[T] residual = y - trend;
log_likelihood = two_regime_log_likelihood(residual, noise, stay);
log_rest += cumulative_penalty(residual, penalty);
if (K > 0) {
  log_rest += opening_prior(1 + remaining - to_come[1], trend[1 : K + 1], prior_earlier,
                            prior_first_day, early_growth, early_growth_sd);
}
