// Counts as they are reported: negative binomial sums over days of a smooth trend with a weekday
// cycle, with a small chance that any report has nothing to do with the trend.
functions {
  #include functions/growth.stanfunctions
  #include functions/reports.stanfunctions
}
data {
  int<lower=1> pieces;                        // of the spline
  int<lower=1> spacing;                       // days in a piece
  int<lower=2> order;
  matrix[spacing, order] basis;
  vector[pieces * spacing] day;               // counted from day 0
  int<lower=1> seasons;                       // stretches with their own cycle and dispersion
  array[pieces * spacing] int weekday_slot;   // 7 * (season - 1) + weekday

  int<lower=1> N;                             // reports
  vector<lower=0>[N] count;
  array[N] int first;
  array[N] int last;
  array[N] int season;
  vector[N] log_stray;                        // each count's log probability as an outlier

  vector[2] prior_roughness;                  // lognormal (median, sd of the log)
  vector[2] prior_outlier;                    // beta
  vector[2] prior_drop;                       // normal
  real fixed_roughness;                       // or negative to estimate it
}
transformed data {
  int K = pieces + order - 1;
  array[pieces * order] int covering;
  for (piece in 1 : pieces) {
    for (k in 1 : order) {
      covering[(piece - 1) * order + k] = piece + k - 1;
    }
  }
  vector[N] span = to_vector(last) - to_vector(first) + 1;
  vector[N] stray_kernel = log_stray + lgamma(count + 1);
}
parameters {
  vector[K] coefficient;
  real drop_tenths;
  real slowdown_tens;
  real log_duration;
  vector[7 * seasons] weekday_raw;
  vector[seasons] log_variation;              // of a day's count, beyond Poisson noise
  real outlier_logit;
  real log_roughness;
}
transformed parameters {
  real drop = drop_tenths / 10;
  real slowdown_day = 10 * slowdown_tens;
  real slowdown_duration = 1.5 + exp(log_duration);
  real roughness = fixed_roughness < 0 ? exp(log_roughness) : fixed_roughness;
  real outlier_share = inv_logit(outlier_logit);
  vector[seasons] dispersion = inv(exp(2 * log_variation) + 1e-4);
  vector[7 * seasons] weekday;
  for (s in 1 : seasons) {
    weekday[7 * s - 6 : 7 * s] = 7 * softmax(weekday_raw[7 * s - 6 : 7 * s]);
  }
}
model {
  vector[pieces * spacing] trend = exp(spline(coefficient, basis, covering)
                                       + slowdown(day, drop, slowdown_day, slowdown_duration));
  vector[N] expected = sum_over_days(trend .* weekday[weekday_slot], first, last);
  vector[N] ordinary = negative_binomial_kernel(count, expected, dispersion[season] .* span);
  // Each report's probability over its probability as an outlier, which no parameter moves.
  target += sum(log(outlier_share + (1 - outlier_share) * exp(ordinary - stray_kernel)));

  vector[K - 1] growth = (coefficient[2 : K] - coefficient[1 : K - 1]) / spacing;
  target += normal_lpdf(growth[1] | 0, 0.04) + normal_lpdf(growth[2] | growth[1], 0.015);
  // Heavy tails let growth hold steady for months and still turn quickly.
  target += student_t_lpdf(growth_shocks(growth, 0.5, 0.1) | 4, 0, roughness);
  target += normal_lpdf(coefficient[1] | 0, 20);
  if (fixed_roughness < 0) {
    target += normal_lpdf(log_roughness | log(prior_roughness[1]), prior_roughness[2]);
  } else {
    // Unused then: held at about the spread that it has when it is free.
    target += normal_lpdf(log_roughness | log(fixed_roughness), inv_sqrt(K));
  }

  target += normal_lpdf(drop | prior_drop[1], prior_drop[2]);
  target += normal_lpdf(slowdown_day | 10, 20);
  target += normal_lpdf(log_duration | 1.1, 0.6);

  target += normal_lpdf(weekday_raw[1 : 7] | 0, 0.3);
  target += normal_lpdf(log_variation[1] | log(0.25), 0.7);
  if (seasons > 1) {
    vector[7 * seasons - 7] change = weekday_raw[8 : 7 * seasons] - weekday_raw[1 : 7 * seasons - 7];
    target += student_t_lpdf(change | 4, 0, 0.12);
    target += normal_lpdf(log_variation[2 : seasons] | log_variation[1 : seasons - 1], 0.35);
  }
  target += prior_outlier[1] * log(outlier_share) + prior_outlier[2] * log1m(outlier_share);
}
