// The delay from onset to report in a line list, fitted together with the curve of onsets.
//
// The delay is right-truncated: of the latest onsets, only those with short delays are listed yet.
// Its hazard is scaled by the day of report, since cases are found faster as a response gets under
// way, in bursts, and seldom at weekends; and by the day of onset, as when contacts are watched.
functions {
  #include functions/delays.stanfunctions
  #include functions/observation.stanfunctions

  /**
   * A factor of about exp(walk) that never falls below `slowest`. Without that floor, a fall in
   * reports could always be a slowdown that hides a rise in cases.
   */
  vector drifting(vector walk, real slowest) {
    return slowest + (1 - slowest) * exp(walk / (1 - slowest));
  }
}
data {
  int<lower=1> T;                             // days
  int<lower=1> D;                             // delays, from 0 days
  vector<lower=0>[T] onsets;

  int<lower=1> K;                             // steps of each random walk
  matrix[T, K] curve_basis;                   // what each step adds to each day's log onsets
  matrix[T, K] drift_basis;                   // and to its log hazard
  vector[T] response;                         // rises by 1 in the weeks after the first report
  int<lower=1> E;                             // effects on the log hazard, by day of report
  matrix[T, E] effect_basis;
  array[E] int<lower=1, upper=2> effect_kind; // a weekday or a single day

  // The cells of the reporting triangle that some case has reached.
  int<lower=1> N;
  array[N] int cell_onset;
  array[N] int cell_delay;
  array[N] int cell_report;
  vector<lower=0>[N] outwaited;               // cases with a longer delay
  int<lower=1> M;
  array[M] int filled;                        // those of them that hold cases
  vector<lower=0>[M] count;
  int<lower=1, upper=T> W;                    // the last days, whose cases may not all be listed
  array[W * D] int report_day;                // of each of them and each delay; T + 1 is after today

  real<lower=0, upper=1> slowest;
  vector<lower=0>[2] tails;                   // of the curve's rises and falls
  real prior_level;
  vector[2] prior_roughness;                  // each lognormal (median, sd of the log)
  vector[2] prior_drift;
  vector[2] prior_speed_up;
  vector[2] prior_effect;
  vector[3] prior_delay_mean;                 // normal, of `delay_by_day`'s theta
  vector[3] prior_delay_sd;
}
transformed data {
  vector[D + 1] middle = linspaced_vector(D + 1, 0.5, D + 0.5);
  array[T] int one_group = rep_array(1, T);
  array[0] int none;
}
parameters {
  vector[3] theta;
  real level;
  real log_roughness;
  real log_variation;                         // of a day's count, beyond Poisson noise
  real log_drift;
  real log_speed_up;                          // what the response adds to the log hazard
  vector[2] log_effect;
  vector[K] curve_steps;
  vector[K] report_steps;
  vector[K] onset_steps;
  vector[E] effects;
}
transformed parameters {
  vector[D] hazard = hazard_of(delay_by_day(middle, theta));
  vector[T] by_onset = drifting(exp(log_drift) * (drift_basis * onset_steps), slowest);
  vector[T] by_report = drifting(exp(log_drift) * (drift_basis * report_steps), slowest)
                        .* exp(effect_basis * (effects .* exp(log_effect)[effect_kind])
                               + exp(log_speed_up) * response);
  vector[W] passed = by_onset[T - W + 1 : T]
                     .* (to_matrix(append_row(by_report, 0)[report_day], W, D) * hazard);
  vector[T] share = append_row(rep_vector(1, T - W), 1e-12 - expm1(-passed));
  // The steps have heavy tails, for superspreading and still more for sudden control.
  vector[K] shocks = (exp(tails[1] * curve_steps) - exp(-tails[2] * curve_steps)) / sum(tails);
  vector[T] curve = exp(level + exp(log_roughness) * (curve_basis * shocks)) + 1e-6;
  real dispersion = inv(exp(2 * log_variation) + 1e-4);
  real latest = curve[T];
  real unreported = dot_product(curve, 1 - share);
}
model {
  // Each case's delay given that it is listed by today, and then the number listed.
  vector[N] met = hazard[cell_delay] .* by_onset[cell_onset] .* by_report[cell_report];
  target += dot_product(count, log1m_exp(-met[filled])) - dot_product(outwaited, met)
            - dot_product(onsets, log(share));
  target += sum(observe_counts(onsets, curve .* share, rep_vector(dispersion, 1), one_group, none, 0));

  target += normal_lpdf(theta | prior_delay_mean, prior_delay_sd);
  target += normal_lpdf(level | prior_level, 1.5);
  target += normal_lpdf(log_roughness | log(prior_roughness[1]), prior_roughness[2]);
  target += normal_lpdf(log_variation | log(0.2), 0.7);
  target += normal_lpdf(log_drift | log(prior_drift[1]), prior_drift[2]);
  target += normal_lpdf(log_speed_up | log(prior_speed_up[1]), prior_speed_up[2]);
  target += normal_lpdf(log_effect | log(prior_effect[1]), prior_effect[2]);
  target += std_normal_lpdf(curve_steps);
  target += std_normal_lpdf(report_steps);
  target += std_normal_lpdf(onset_steps);
  target += std_normal_lpdf(effects);
}
