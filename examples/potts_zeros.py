"""
Draw the zeros and the condensation curves of the Potts model in the complex m-plane.

The six panels show the curves for L = 6, 8 and 10 with the zeros for N = 1024, the curves for L = 12 and 14,
and the last of them again with the Coulomb-gas curves.
"""

from _panels import draw

from sage_looppotts import PottsModel

if __name__ == "__main__":
    draw(PottsModel, "potts_zeros", __doc__)
