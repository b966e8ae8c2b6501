from mcsim_core.course import exercise
from mcsim_core.course.exercises import probes


@exercise(
    "1.B",
    title="How many games?",
    statement="A game's score has the standard deviation `spread`. How many give this `error`?",
    starter="""
        games = ...
        check("1.B", games)
    """,
    draw=lambda n: {"spread": n.decimal(2, 9, 2), "error": n.decimal(0.01, 0.05, 3)},
)
def how_many_games(answer, rng, spread, error):
    probes.close(answer, (spread / error) ** 2, "The error is the spread over √n.")
