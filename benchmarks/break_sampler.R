# MCMCpack's side of break_sampler.py: Rscript break_sampler.R SERIES.txt DRAWS OUT.txt
suppressMessages(library(MCMCpack))
arguments <- commandArgs(trailingOnly = TRUE)
y <- scan(arguments[1], quiet = TRUE)
draws <- as.integer(arguments[2])

# The rows that jaxts uses with max_lags = 4. The true lag order, 0, and break count, 1, are given.
now <- y[-(1:5)]
before <- y[5:(length(y) - 1)]
run <- function() {
  MCMCregressChange(now ~ before, m = 1, burnin = 500, mcmc = draws, b0 = 0, B0 = 0.1)
}
seconds <- min(replicate(3, system.time(fit <<- run())[["elapsed"]]))

# The mean of the two regimes' roots, and the first period of the new regime.
root <- rowMeans(fit[, grep("before", colnames(fit))])
date <- rowSums(attr(fit, "s.store") == 1) + 6
write.table(cbind(root, date), arguments[3], row.names = FALSE, col.names = FALSE)
cat(seconds / (draws + 500))
