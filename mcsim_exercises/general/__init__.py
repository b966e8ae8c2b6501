"""The checks that every function exercise shares, so that a judge holds only its own mathematics.

- `functions`: `function_judge`, which runs the general checks round a judge.
- `replay`: one seed must give one result, and another seed another.
- `rules`: what a statement forbids, read from the answer's code.
- `meter`: a generator with a budget of draws.
- `domains`: the corners of the arguments' ranges, and some drawn values.
- `randomness`: independence for samplers, and calibration for estimators.
"""
