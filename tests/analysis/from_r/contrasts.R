# Writes contrasts.json from the simulated ratings beside it. Run `Rscript contrasts.R` here.
suppressMessages({ library(jsonlite); library(lmerTest) })

fit <- function(d) {
  model <- suppressMessages(lmer(score ~ 1 + (1 | listener) + (1 | item), d,
    control = lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-10))))
  row <- coef(summary(model))[1, ]
  list(estimate = row[[1]], se = row[[2]], df = row[[3]], p = row[[5]], singular = isSingular(model))
}
difference <- function(ratings, a, b) {
  both <- merge(ratings[ratings$condition == a, ], ratings[ratings$condition == b, ],
                by = c("listener", "item"))
  transform(both, score = score.x - score.y)
}
pairs_of <- function(ratings) {
  combn(sort(unique(ratings$condition)), 2, simplify = FALSE, function(names)
    c(a = names[1], b = names[2], fit(difference(ratings, names[1], names[2]))))
}

incomplete <- subset(read.csv("incomplete.csv"), design != "one_item_each")  # lmer refuses that.
votes <- aggregate(score ~ listener + item + condition, read.csv("mos.csv"), mean)
write_json(list(
  pairs = lapply(c(list(factorial = read.csv("factorial.csv")), split(incomplete, incomplete$design)), pairs_of),
  mos = lapply(split(votes, votes$condition), fit)
), "contrasts.json", auto_unbox = TRUE, digits = 10, pretty = TRUE)
