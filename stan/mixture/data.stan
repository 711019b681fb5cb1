int<lower=2> T;                   // days, from day 0
int<lower=1> J;                   // waves
vector[T] y;                      // daily deaths, as shares of the total
vector[2] prior_scale;            // gamma (shape, rate)
vector[2] prior_shape;            // gamma
vector[2] prior_onset;            // normal (mean, sd)
vector[2] prior_remaining;        // gamma, for d
vector[2] prior_noise;            // uniform (low, high)
vector[2] prior_stay;             // beta
real<lower=0> prior_weight;       // Dirichlet concentration
vector[2] prior_first_day;        // normal, for the log of the trend on day 0
vector[2] prior_earlier;          // normal, for the log of the trend's total before day 0
int<lower=0, upper=T - 1> K;      // days of the opening; 0 for no prior on it at all
vector[K] early_growth;           // normal, for the change in the log trend after each of those days
vector[K] early_growth_sd;
real<lower=0> penalty;            // weight of the cumulative penalty
real<lower=0> min_width;          // floor on scale / shape, in days
real<lower=0> rounding;           // days over which a wave sets in; see wave_age
real<lower=0> softness;           // see log_total_size
real fixed_remaining;             // d, or negative to estimate it
