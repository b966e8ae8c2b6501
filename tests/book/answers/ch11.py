import numpy as np
from helpers import LARGE_N, ROUNDING, Edit

WRONG = {
    "11.1": [((100, 0.212), "proportional"), ((980, 0.1), "not the var"), ((700, 0.009), "root")],
    "11.2": [
        (Edit("(f(u) + f(1 - u)) / 2", "np.append(f(u), f(1 - u))"), "as independent"),
        (Edit("np.sqrt(len(values))", "np.sqrt(2 * pairs)"), "number of pairs"),
    ],
    "11.3": [
        (Edit("y.mean() - c", "y.mean() + c"), "wrong sign"),
        (Edit("np.var(g,", "np.var(y,"), "variance of g"),
        (Edit("g.mean() - g_mean", "g.mean() - g.mean()"), "plain mean"),
    ],
    "11.4": [
        (Edit("4 * np.sqrt(1 - u**2)", "np.sqrt(1 - u**2)"), "scores 4"),
        ((lambda u: 4 * np.sqrt(1 - u**2), 1.84), "not standard deviations"),
    ],
    "11.6": [
        (Edit("values.var(ddof=1)", "values.var()"), "divisor n − 1"),
        (Edit("p * values.mean()", "values.mean() / len(sizes)"), "equal weights"),
        (Edit("p * values.mean()", "values.sum() / sum(sizes)"), "pools"),
        (Edit("p**2 *", "p *"), "its square"),
    ],
}

RIGHT = {
    "11.1": [(700, 0.095)],
    "11.3": [lambda y, g, mean: np.polyval(np.polyfit(g, y, 1), mean)],
}

HARMLESS = {
    "11.1": {"np.sqrt(1001)": ROUNDING, "np.sqrt(999)": ROUNDING},
    "11.2": {"ddof": LARGE_N},
    "11.3": {"ddof": LARGE_N},
    "11.6": {"ddof": LARGE_N},
}
