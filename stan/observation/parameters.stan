vector[7 * seasons] weekday_raw;
vector[seasons] log_variation;              // of a day's count, beyond Poisson noise
real outlier_logit;
real share_error;
