// Daily deaths as a mixture of Weibull waves, with two noise regimes.
functions {
  #include functions/weibull.stanfunctions
  #include functions/mixture.stanfunctions
  #include functions/regimes.stanfunctions
}
data {
  #include mixture/data.stan
}
transformed data {
  // Ages are in units of `rounding`, which spares each wave a pass over the days.
  vector[T + 1] edges = linspaced_vector(T + 1, -0.5, T - 0.5) / rounding;
}
parameters {
  #include mixture/parameters.stan
}
transformed parameters {
  #include mixture/shapes.stan
  vector[J] onset = 10 * position;
  {
    vector[J] log_raw_size;
    vector[T + 1] raw_to_come;
    for (j in 1 : J) {
      vector[T + 1] age = wave_age(edges, onset[j] / rounding);
      vector[T + 1] survival = weibull_survival(age, scale[j] / rounding, shape[j]);
      #include mixture/add_wave.stan
    }
    #include mixture/regression.stan
  }
}
model {
  #include mixture/priors.stan
}
