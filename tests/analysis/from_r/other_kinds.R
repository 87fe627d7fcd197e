# Writes other_kinds.json from the simulated answers of other_kinds.py. Run `Rscript other_kinds.R` here.
suppressMessages({ library(jsonlite); library(lmerTest); library(sandwich) })

summarise <- function(test) {
  list(estimate = test$estimate[[1]], t = test$statistic[[1]], p = test$p.value)
}
over_listeners <- function(x, listener, mu = 0, alternative = "two.sided") {
  means <- tapply(x, listener, mean)
  ends <- t.test(means)$conf.int
  c(summarise(t.test(means, mu = mu, alternative = alternative)), ci95_low = ends[1], ci95_high = ends[2])
}
from_se <- function(estimate, se, df) {
  list(estimate = estimate, ci95_low = estimate - qt(0.975, df) * se,
       ci95_high = estimate + qt(0.975, df) * se, p = 2 * pt(-abs(estimate / se), df))
}
# Applies `test` to the contrast of each condition, and of each pair.
contrasts_of <- function(names, test) {
  unit <- function(name) as.numeric(names == name)
  pairs <- combn(names, 2, function(p) test(unit(p[1]) - unit(p[2])), simplify = FALSE)
  adjusted <- p.adjust(sapply(pairs, `[[`, "p"), "hochberg")
  list(conditions = sapply(names, function(name) test(unit(name)), simplify = FALSE),
       pairs = Map(function(pair, p) c(pair, p_adjusted = p), pairs, adjusted))
}

votes <- read.csv("mos.csv")
model <- lmer(score ~ 0 + condition + (1 | listener) + (1 | item) + (1 | listener:condition) +
                (1 | item:condition) + (1 | listener:item),
              aggregate(score ~ listener + item + condition, votes, mean),
              control = lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-10)))
mos <- contrasts_of(sort(unique(votes$condition)), function(weights) {
  row <- contest1D(model, weights)
  from_se(row$Estimate, row$`Std. Error`, row$df)
})
mos$counts <- lapply(split(votes$score, votes$condition), tabulate, nbins = 5)
mos$means <- lapply(split(votes$score, votes$condition), mean)

trials <- transform(read.csv("bs1116.csv"), grade = score - reference_score)
hard <- trials[ave(trials$grade, trials$item, trials$condition) > -2, ]
screening <- lapply(split(hard$grade, hard$listener), function(x) summarise(t.test(x, alternative = "less")))
excluded <- names(Filter(function(test) test$p >= 0.05, screening))
kept <- trials[!trials$listener %in% excluded, ]
grades <- function(rows) lapply(split(rows, rows$condition), function(r) over_listeners(r$grade, r$listener))
strata <- summary(aov(grade ~ condition * item + Error(listener / (condition * item)), kept))[-1]
bs1116 <- list(screening = screening, excluded = I(excluded), conditions = grades(kept),
               unscreened = grades(trials), F = unname(sapply(strata, function(s) s[[1]]$`F value`[1])))

answers <- read.csv("abx.csv")
abx <- lapply(split(answers, answers$condition), function(rows) {
  listeners <- lapply(split(rows$correct, rows$listener), function(x) {
    ends <- binom.test(sum(x), length(x))$conf.int
    list(p = binom.test(sum(x), length(x), alternative = "greater")$p.value,
         ci95_low = ends[1], ci95_high = ends[2])
  })
  list(panel = over_listeners(rows$correct, rows$listener, 0.5, "greater"), listeners = listeners)
})

# The last condition's column is dropped for the fit, and the values are centred afterwards.
comparisons <- function(trials, family, neutral) {
  names <- sort(unique(c(trials$a, trials$b)))
  k <- length(names)
  signs <- sapply(names[-k], function(name) (trials$a == name) - (trials$b == name))
  real <- trials$a != trials$b
  fit <- glm(trials$y[real] ~ 0 + signs[real, ], family, control = list(epsilon = 1e-14))
  robust <- vcovCL(fit, trials$listener[real], type = "HC0")
  df <- length(unique(trials$listener)) - 1
  found <- contrasts_of(names, function(weights) {
    weights <- (weights - mean(weights))[-k]
    from_se(sum(weights * coef(fit)), sqrt(c(weights %*% robust %*% weights)), df)
  })
  order <- lm(I(trials$y - neutral) ~ signs)
  se <- sqrt(vcovCL(order, trials$listener, type = "HC0")[1, 1])
  turned <- transform(trials, y = ifelse(a <= b, y, 2 * neutral - y), pair = paste(pmin(a, b), pmax(a, b)))
  direct <- lapply(split(turned, turned$pair), function(r) over_listeners(r$y, r$listener, neutral))
  saturated <- glm(y ~ pair, family, turned[real, ], control = list(epsilon = 1e-14))
  c(found, list(position_bias = from_se(coef(order)[[1]], se, df), direct = direct,
                G2 = deviance(fit) - deviance(saturated)))
}
choices <- transform(read.csv("pairs.csv"), y = ifelse(choice == "tie", 0.5, choice == a))
pairs <- comparisons(choices, quasibinomial, 0.5)
cmos <- comparisons(transform(read.csv("cmos.csv"), y = score), gaussian, 0)
cmos$G2 <- NULL

write_json(list(r = R.version.string, mos = mos, bs1116 = bs1116, abx = abx, pairs = pairs, cmos = cmos),
           "other_kinds.json", auto_unbox = TRUE, digits = NA, pretty = TRUE)
