from antbench.instruments.sim.positioners import grbl, gs232, rotctld, text

FAMILIES = {
    "rotctld": rotctld.Rotctld,
    "gs232": gs232.Gs232,
    "grbl": grbl.Grbl,
    "text": text.TextTable,
}
