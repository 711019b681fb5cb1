// The reporting process: negative binomial sums, over the days that each report covers, of a daily
// trend with a weekday cycle. Any report may instead have nothing to do with the trend.
int<lower=1> days;
int<lower=1> seasons;                       // stretches with their own cycle and dispersion
array[days] int weekday_slot;               // 7 * (season - 1) + weekday
int<lower=1> N;                             // reports
vector<lower=0>[N] count;
array[N] int first;
array[N] int last;
int<lower=1> kinds;                         // of report: those of a kind share their dispersion
array[N] int kind;
array[kinds] int kind_season;
vector[kinds] kind_span;                    // days covered
vector[N] log_stray;                        // each count's log probability as an outlier
vector[N] trusted;                          // 1 for a report that cannot be an outlier, else 0
int<lower=0, upper=1> is_late;              // whether some reports have not arrived in full
vector[N] log_share;                        // of each report's eventual count that has arrived
vector[kinds] kind_doubt;                   // the standard deviation of that log
vector[2] prior_outlier;                    // beta
