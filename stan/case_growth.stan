// The Richmond Fed's model of case growth. C is cumulative cases as a share of the population.
//   diff log C_t = log(1 + gamma) * phi(C_{t-1}) / phi(1e-5) * exp(e_t),   e_t ~ Normal(0, sigma^2)
//   phi(C) = exp(-C^(-beta0) - (zeta - C)^(-beta1))
//
// An observation may pool several days. Their mean growth is then taken as lognormal, with the
// mean and variance of an average of that many daily shocks.
data {
  int<lower=1> N;
  vector<lower=0>[N] level;            // C before the observation's middle day
  vector<lower=1>[N] days;
  vector[N] log_growth;                // log of the mean diff log C over those days
  real<lower=0> reference;             // 1e-5
  real<lower=reference, upper=1> highest;  // zeta lies between this and 1
}
parameters {
  real log_initial_growth;
  real log_takeoff;
  real log_slowdown;
  real log_steepness;
  real log_noise;
}
transformed parameters {
  real initial_growth = exp(log_initial_growth);  // gamma
  real takeoff = exp(log_takeoff);  // beta0
  real slowdown = exp(log_slowdown);  // beta1
  // The data fix how steeply log phi is falling, beta1 C (zeta - C)^(-beta1-1), far better than
  // zeta or beta1. Sampling that, at the highest C, straightens a narrow and curved ridge.
  real ceiling_logit = (log_slowdown + log(highest) - log_steepness) / (1 + slowdown);
  real ceiling = highest + (1 - highest) * inv_logit(ceiling_logit);  // zeta
  real noise = exp(log_noise);  // sigma
}
model {
  vector[N] log_phi = -exp(-takeoff * log(level)) - exp(-slowdown * log(ceiling - level));
  real log_phi_reference = -pow(reference, -takeoff) - pow(ceiling - reference, -slowdown);
  vector[N] pooled_variance = log1p(expm1(square(noise)) ./ days);

  target += normal_lpdf(log_initial_growth | log(0.25), 0.75);
  target += gamma_lpdf(takeoff | 1.5, 15) + log_takeoff;
  target += normal_lpdf(log_slowdown | log(0.3), 0.75);
  target += normal_lpdf(ceiling_logit | logit(0.01), 2) - log1p(slowdown);
  target += normal_lpdf(log_noise | log(0.4), 0.75);
  target += normal_lpdf(log_growth | log(log1p(initial_growth)) + log_phi - log_phi_reference
                                     + (square(noise) - pooled_variance) / 2,
                        sqrt(pooled_variance));
}
