// The non-parametric monotone function of Shively, Sager and Walker (2009):
//   cumulative(t) = alpha + the integral to t of exp(beta + tau w(u)) du + Normal(0, sigma^2),
// with t in [0, 1] and w a Wiener process that is held constant between M nodes.
//
// The data pin down beta + tau w far more tightly than the prior does, so that sum is sampled.
data {
  int<lower=1> T;
  int<lower=2> M;
  vector[T] cumulative;                // as a share of its last value
  matrix[T, M] exposure;               // how much of each step has passed by the end of each day
  real<lower=0> max_variation;         // tau^2 is uniform up to its square
  real<lower=0, upper=1> min_noise;    // sigma^2 is uniform from its square to 1
}
parameters {
  real intercept;                      // alpha
  vector[M] log_rate;                  // beta + tau w, so that the first is beta
  real variation_logit;
  real noise_logit;
}
transformed parameters {
  real variation = max_variation * sqrt(inv_logit(variation_logit));  // tau
  real noise = sqrt(square(min_noise) + (1 - square(min_noise)) * inv_logit(noise_logit)); // sigma
}
model {
  // A uniform variable's logit is logistic.
  target += logistic_lpdf(variation_logit | 0, 1) + logistic_lpdf(noise_logit | 0, 1);
  target += std_normal_lpdf(intercept) + std_normal_lpdf(log_rate[1]);
  target += normal_lpdf(log_rate[2:M] | log_rate[1:(M - 1)], variation / sqrt(M));
  target += normal_lpdf(cumulative | intercept + exposure * exp(log_rate), noise);
}
