"""Print the paper's tables: multiplicities, closed forms, and the partition functions of square tori."""

import argparse

from sage_looppotts import LoopModel, PottsModel

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--small", action="store_true", help="stop at width 4, not 10")
widths = range(2, 5 if parser.parse_args().small else 11, 2)

print("The sectors of the loop model at width 6")
for sector in LoopModel(6).sectors():
    print(f"  {sector}: dimension {sector.dimension()}, multiplicity {sector.multiplicity()}")

for model in (LoopModel, PottsModel):
    print(f"\n{model(4).closed_form()}")
    for L in widths:
        print(f"\n{model(L)}, height {L}:\n  {model(L).partition_function(L)}")
