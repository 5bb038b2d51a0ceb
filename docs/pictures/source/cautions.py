"""What each caution looks like, from circuit equations."""

import numpy as np

import antbench
from antbench.report.plotting import COLOURS, MUTED_COLOUR

HZ = np.linspace(2e9, 3e9, 401)


def antenna(hertz=HZ, *, centre_hz=2.44e9, ohm=85, q=30):
    impedance = ohm / (1 + 1j * q * (hertz / centre_hz - centre_hz / hertz))
    return (impedance - 50) / (impedance + 50)


def line(loss_db, delay_s):
    return 10 ** (-loss_db * np.sqrt(HZ / 2.44e9) / 10) * np.exp(-4j * np.pi * HZ * delay_s)


def faults():
    """By kind: the title, the frequencies, Γ as read, and the antenna's own."""
    far, spiked = antenna() * line(1, 12e-9), antenna()
    spiked[300] *= 0.1
    sharp = {"centre_hz": 2.46e9, "ohm": 55, "q": 150}
    return {
        "cable_loss": ("the whole curve sinks", HZ, antenna() * line(2, 8e-9), antenna()),
        "ripple": ("false dips", HZ, (0.15 + far) / (1 + 0.15 * far), antenna()),
        "no_antenna": ("an open cable", HZ, line(5.5, 25e-9), antenna()),
        "spike": ("one bad sample", HZ, spiked, antenna()),
        "undersampled": (
            "the dip is missed",
            HZ[::16],
            antenna(HZ[::16], **sharp),
            antenna(**sharp),
        ),
        "other_ports": ("port 2 is not judged", HZ, antenna(), antenna(centre_hz=2.7e9)),
    }


def cautions(figure):
    panels = figure.subplots(2, 3, sharex=True, sharey=True)
    for axes, (kind, (title, hertz, read, own)) in zip(panels.flat, faults().items(), strict=True):
        found = [each.kind for each in antbench.analyze((hertz, read)).cautions]
        assert kind in found or kind == "other_ports", f"{kind} is not what antbench sees: {found}"
        marker = "." if len(hertz) < len(HZ) else ""
        axes.plot(HZ / 1e9, 20 * np.log10(abs(own)), "--", color=MUTED_COLOUR, lw=1)
        axes.plot(hertz / 1e9, 20 * np.log10(abs(read)), color=COLOURS[1], marker=marker)
        axes.set(title=f"{kind}: {title}", ylim=(-24, 1))
        axes.title.set_fontsize(9)
    figure.supxlabel("Frequency (GHz). Solid: as read. Dashed: the antenna itself.", fontsize=9)
    figure.supylabel("S11 (dB)", fontsize=9)
