"""`make bench`: runs the workloads that are named, or all of them."""

import argparse
import importlib

WORKLOADS = {
    "peers": ("engine", "beside_peers"),
    "books": ("engine", "with_large_books"),
    "vbbo": ("engine", "at_the_vbbo"),
    "socket": ("orders", "over_the_socket"),
    "http": ("orders", "over_http"),
    "reference": ("orders", "beside_reference_books"),
    "viewers": ("viewers", "depth"),
    "failover": ("recovery", "failover"),
    "history": ("recovery", "with_a_long_history"),
    "soak": ("soak", "ten_days"),
}

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(WORKLOADS))
names = parser.parse_args().names or list(WORKLOADS)
if unknown := [name for name in names if name not in WORKLOADS]:
    parser.error(f"there is no workload {unknown[0]}")
for name in names:
    print(name, flush=True)
    module, function = WORKLOADS[name]
    getattr(importlib.import_module(f"benchmarks.{module}"), function)()
