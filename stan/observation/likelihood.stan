// Needs `trend`: the expected count on each of the `days`.
vector[N] expected = sum_over_days(trend .* weekday[weekday_slot], first, last);
vector[N] ordinary = negative_binomial_kernel(count, expected, dispersion[season] .* span);
// Each report's probability over its probability as an outlier, which no parameter moves.
target += sum(log(outlier_share + (1 - outlier_share) * exp(ordinary - stray_kernel)));
