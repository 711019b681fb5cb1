vector[J] log_spare_width;        // log of the width above its floor
vector[J] log_shape;
vector[J] position;               // where the wave is, in tens of days
vector[J] log_seen;               // log of the wave's deaths inside the sample
vector[2] noise_logit;
vector[2] stay_logit;
