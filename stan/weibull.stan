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
  vector[T + 1] edges = linspaced_vector(T + 1, -0.5, T - 0.5);
}
parameters {
  #include mixture/parameters.stan
}
transformed parameters {
  #include mixture/shapes.stan
  vector[J] onset = 10 * position;
  {
    array[J] vector[T + 1] survival;
    for (j in 1 : J) {
      survival[j] = weibull_survival(wave_age(edges, onset[j]), scale[j], shape[j]);
    }
    #include mixture/regression.stan
  }
}
model {
  #include mixture/priors.stan
}
