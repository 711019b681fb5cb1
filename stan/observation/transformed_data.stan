vector[N] span = to_vector(last) - to_vector(first) + 1;
vector[N] stray_kernel = log_stray + lgamma(count + 1);
vector[N] may_stray = 1 - trusted;
