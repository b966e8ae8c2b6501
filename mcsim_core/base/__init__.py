"""What every method shares. A student needs only `Estimate` and `Optimum` from here.

- Results: `estimate`, `optimum`, `moments`, and the `warnings` about them.
- Running: `seeding`, `parallel`, `progress`, `compiled`.
- A user's arguments: `checks`, `arrays`, `functions`, `proposals`, `statistic`.
- A user's files: `tables`, which rests on `textfiles`, `rows`, `headings` and `numerals`.
"""
