"""`make messages`: brings each catalogue in line with the source, and names what is left to translate."""

import sys

from portal.core.language import catalogue, extraction, upkeep

wanted, faults = extraction.messages(), []
for path in sorted(catalogue.FOLDER.glob("*.po")):
    upkeep.update(path, wanted)
    faults += [f"{path.name}: {fault}" for fault in upkeep.faults(path, wanted)]
sys.exit("\n".join(faults) or None)
