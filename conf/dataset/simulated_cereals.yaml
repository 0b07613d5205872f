about: Simulated wheat, rice, maize, sorghum and reeds, some in clumps and pots; ears count as stalk
tasks: [stalk_leaf]
_target_: treebench.datasets.SimulatedCereals
