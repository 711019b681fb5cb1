vector[N] stray_kernel = log_stray + lgamma(count + 1);
vector[N] may_stray = 1 - trusted;
