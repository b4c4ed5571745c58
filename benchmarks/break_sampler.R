# MCMCpack's side of break_sampler.py: Rscript break_sampler.R SERIES.txt WARMUP DRAWS OUT.txt
suppressMessages(library(MCMCpack))
arguments <- commandArgs(trailingOnly = TRUE)
y <- scan(arguments[1], quiet = TRUE)

# The rows that jaxts uses with max_lags = 4. The true lag order, 0, and break count, 1, are given.
now <- y[-(1:5)]
before <- y[5:(length(y) - 1)]
seconds <- system.time(
  fit <- MCMCregressChange(now ~ before, m = 1, b0 = 0, B0 = 0.1,
                           burnin = as.integer(arguments[2]), mcmc = as.integer(arguments[3]))
)[["elapsed"]]

# The mean of the two regimes' roots, and the first period of the new regime.
root <- rowMeans(fit[, grep("before", colnames(fit))])
date <- rowSums(attr(fit, "s.store") == 1) + 6
write.table(cbind(root, date), arguments[4], row.names = FALSE, col.names = FALSE)
cat(seconds)
