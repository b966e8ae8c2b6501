from mcsim_core.course import exercise
from mcsim_core.course.exercises import probes


@exercise(
    "1.A",
    title="A hundred doors",
    statement="A knowing host opens 98 of 100 doors. How often does switching win?",
    starter="""
        chance_of_100 = ...
        check("1.A", chance_of_100)
    """,
)
def hundred_doors(answer, rng):
    slips = [(1 / 2, "Could the host have opened your door?")]
    probes.close(answer, 99 / 100, "How often is your first pick right?", slips)
