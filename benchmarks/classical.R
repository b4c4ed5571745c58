# R's side of classical.py: Rscript classical.R TEST SERIES.txt COLUMNS OUT.txt
suppressMessages({library(urca); library(strucchange); library(uroot)})
arguments <- commandArgs(trailingOnly = TRUE)
data <- as.matrix(read.table(arguments[2]))
columns <- as.integer(arguments[3])

tests <- list(
  ca.jo = function(y) rev(ca.jo(y, type = "trace", K = 2)@teststat),
  # ur.za tries every date; these are the ones that a trim of 15% leaves.
  ur.za = function(y) min(ur.za(drop(y), model = "both", lag = 4)@tstats[31:170]),
  ur.ers = function(y) ur.ers(drop(y), "P-test", "constant", lag.max = 1)@teststat,
  breakpoints = function(y) summary(breakpoints(drop(y) ~ 1, h = 30, breaks = 5))$RSS["RSS", ],
  hegy.test = function(y) {
    found <- hegy.test(ts(drop(y), frequency = 4), c(1, 1, 1), "fixed", maxlag = 4, pvalue = "raw")
    found$statistics[c(1, 3, 2)]
  }
)
run <- function(i) tests[[arguments[1]]](data[, (i - 1) * columns + 1:columns, drop = FALSE])

invisible(run(1))
seconds <- system.time(found <- lapply(seq_len(ncol(data) / columns), run))[["elapsed"]]
write.table(do.call(rbind, found), arguments[4], row.names = FALSE, col.names = FALSE)
cat(seconds)
