"""The random-cluster model, and Sage's Tutte polynomial as a peer."""

from harness import against, measure, ratio

# Sage is stopped once it has taken this many times as long as we have.
PATIENCE = 1000
PEER = """
try:
    alarm({seconds})
    G.tutte_polynomial()
    cancel_alarm()
except AlarmInterrupt:
    pass
"""


def run() -> None:
    ours = against("Z(Q, v) tilted 6x6", "RandomClusterModel(6, 'tilted').partition_function(6)", None).seconds
    peer = measure(PEER.format(seconds=PATIENCE * ours), "G = RandomClusterModel(6, 'tilted').graph(6)").seconds
    ratio(f"  Sage's time over ours (stopped at {PATIENCE})", peer / ours, at_least=500)
    against("Z(Q, v) tilted 10x10", "RandomClusterModel(10, 'tilted').partition_function(10)", 1 / 5)
    against("Z(Q, v) axial 6x6", "RandomClusterModel(6).partition_function(6)", 1)
    against("chromatic polynomial 8x8", "RandomClusterModel(8).chromatic_polynomial(8)", 1 / 2)
    against("chromatic polynomial 4x256", "RandomClusterModel(4).chromatic_polynomial(256)", 1 / 10)
