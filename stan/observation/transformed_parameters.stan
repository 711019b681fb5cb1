real outlier_share = inv_logit(outlier_logit);
vector[seasons] dispersion = inv(exp(2 * log_variation) + 1e-4);
vector[7 * seasons] weekday;
for (s in 1 : seasons) {
  weekday[7 * s - 6 : 7 * s] = 7 * softmax(weekday_raw[7 * s - 6 : 7 * s]);
}
