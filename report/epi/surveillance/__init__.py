"""Analyses of a file of counts, shared by the commands `fit`, `rt`, `forecast` and `brief`.

pathogens      each disease's delays, and the papers that they come from
counts         one quantity's reports, as published and as `model.tidying` left them
meaning        what the headings say is counted, and by which date
completeness   which of the last counts may still rise, and estimates of their final values
subject        `Subject`: one place with all of the above, from flags or from essay.toml
transmission   R through time, and the current trend
outlook        the forecast, and its past accuracy in this place
pooling        the seasonal forecast, which learns from all of a file's places
hub            the columns and names that a forecast hub asks for
beginning      the growth of the outbreak's first weeks, if the record shows them
people         who is affected, the delays and the fatality rate, from a line list
charts         the drawings of `--plot` and the brief
"""
