vector[J] shape = exp(log_shape);
vector[J] scale = shape * min_width + exp(log_spare_width) ./ width_per_scale(shape);
vector[2] stay = inv_logit(stay_logit);
vector[2] noise;                  // quiet, then noisy
noise[2] = prior_noise[1] + (prior_noise[2] - prior_noise[1]) * inv_logit(noise_logit[2]);
noise[1] = prior_noise[1] + (noise[2] - prior_noise[1]) * inv_logit(noise_logit[1]);
vector[J] weight;
real remaining;                   // d: deaths outside the sample, as a share of the total
real log_likelihood;
real log_rest;                    // the terms of the prior that need the trend
