// The benchmark's baseline: the posterior of stan/mll.stan, sampled in the paper's own parameters.
functions {
  #include functions/mll.stanfunctions
  #include functions/mixture.stanfunctions
  #include functions/regimes.stanfunctions
}
data {
  #include mixture/data.stan
  vector[2] prior_shift;
}
transformed data {
  vector[T + 1] edges = linspaced_vector(T + 1, -0.5, T - 0.5) / rounding;
}
parameters {
  vector<lower=0>[J] shape;
  vector<lower=min_width * shape>[J] scale;
  vector<lower=0>[J] shift;
  vector[J] onset;
  simplex[J] weight;
  real<lower=0> remaining;
  real<lower=prior_noise[1], upper=prior_noise[2]> noisy;
  real<lower=prior_noise[1], upper=noisy> quiet;
  vector<lower=0, upper=1>[2] stay;
}
model {
  vector[T + 1] to_come = rep_vector(0, T + 1);
  for (j in 1 : J) {
    to_come += (1 + remaining) * weight[j]
               * mll_survival(wave_age(edges, onset[j] / rounding), scale[j] / rounding, shape[j],
                              shift[j] / rounding);
  }
  vector[T] trend = to_come[1 : T] - to_come[2 : T + 1];
  target += two_regime_log_likelihood(y - trend, [quiet, noisy]', stay)
            + cumulative_penalty(y - trend, penalty)
            + opening_prior(1 + remaining - to_come[1], trend[1 : K + 1], prior_earlier,
                            prior_first_day, early_growth, early_growth_sd);
  scale ~ gamma(prior_scale[1], prior_scale[2]);
  shape ~ gamma(prior_shape[1], prior_shape[2]);
  shift ~ gamma(prior_shift[1], prior_shift[2]);
  onset ~ normal(prior_onset[1], prior_onset[2]);
  remaining ~ gamma(prior_remaining[1], prior_remaining[2]);
  stay ~ beta(prior_stay[1], prior_stay[2]);
  weight ~ dirichlet(rep_vector(prior_weight, J));
}
