// A smooth trend on the log scale, seen through the reporting process.
functions {
  #include functions/growth.stanfunctions
  #include functions/reports.stanfunctions
}
data {
  #include observation/data.stan

  int<lower=1> pieces;                        // of the spline
  int<lower=1> spacing;                       // days in a piece
  int<lower=2> order;
  matrix[spacing, order] basis;
  vector[days] day;                           // counted from day 0
  vector[2] prior_roughness;                  // lognormal (median, sd of the log)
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
  #include observation/transformed_data.stan
}
parameters {
  vector[K] coefficient;
  real drop_tenths;
  real slowdown_tens;
  real log_duration;
  #include observation/parameters.stan
  real log_roughness;
}
transformed parameters {
  real drop = drop_tenths / 10;
  real slowdown_day = 10 * slowdown_tens;
  real slowdown_duration = 1.5 + exp(log_duration);
  real roughness = fixed_roughness < 0 ? exp(log_roughness) : fixed_roughness;
  #include observation/transformed_parameters.stan
}
model {
  vector[days] trend = exp(spline(coefficient, basis, covering)
                           + slowdown(day, drop, slowdown_day, slowdown_duration));
  #include observation/likelihood.stan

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

  #include observation/priors.stan
}
