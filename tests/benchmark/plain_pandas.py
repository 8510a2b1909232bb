"""What a user might write instead: no checks, two limits, one sheet of values. plain_pandas.py INPUTS OUTPUT"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd


def evaluate(path, folder):
    powers, antennas = pd.read_excel(path, sheet_name=None, engine="openpyxl").values()
    voltages = np.sqrt(10 ** (antennas.set_index("Band")["Gain (dBi)"] / 10)).groupby(level=0)
    freq_mhz = powers["Frequency (MHz)"]
    powers["Gain"] = powers["Band"].map(voltages.sum() ** 2 / voltages.count())
    powers["EIRP (mW)"] = powers["Gain"] * 10 ** (powers[["Target power (dBm)", "Tolerance (dB)"]].sum(axis=1) / 10)
    powers["S (mW/cm2)"] = powers["EIRP (mW)"] / (1600 * np.pi)
    for market, value, limit in (
        ("FCC", "S (mW/cm2)", np.minimum(freq_mhz / 1500, 1)),
        ("ISED", "EIRP (mW)", 13.1 * freq_mhz**0.6834),
    ):
        powers[f"{market} limit"] = limit
        powers[f"{market} margin (dB)"] = 10 * np.log10(limit / powers[value])
    powers.to_excel(folder / path.name, index=False, engine="xlsxwriter")


if __name__ == "__main__":
    Path(sys.argv[2]).mkdir(exist_ok=True)
    for found in Path(sys.argv[1]).iterdir():
        evaluate(found, Path(sys.argv[2]))
