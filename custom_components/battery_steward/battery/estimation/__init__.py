"""A module's true SOC, capacity, resistance and OCV curve, from voltage and current.

`bank` keeps a `tracker` for each module, which reduces it to an average cell (`pack`)
and feeds that to an `estimator`. So voltages here are those of one cell, and a `rate`
is a current over the rated capacity: one set of settings serves cells of any size.
"""
