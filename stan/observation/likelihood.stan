// Needs `trend`: the expected count on each of the `days`.
vector[N] expected = sum_over_days(trend .* weekday[weekday_slot], first, last);
vector[kinds] steadiness = dispersion[kind_season] .* kind_span;
if (is_late) {
  // The shares err together, and each also errs about as much by itself.
  expected = expected .* exp(log_share + kind_doubt[kind] * share_error);
  steadiness = inv(inv(steadiness) + square(kind_doubt));
}
// The log of each report's probability over its probability as an outlier, which nothing moves.
vector[N] ordinary = negative_binomial_kernel(count, expected, steadiness, kind) - stray_kernel;
target += dot_product(may_stray, log(outlier_share + (1 - outlier_share) * exp(ordinary)))
          + dot_product(trusted, ordinary);
