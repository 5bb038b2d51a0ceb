"""One antenna with known figures, written in each known format.

Its beam leans towards φ = 0°, so a reader that confuses the angles finds another peak. It is
right-handed with an axial ratio of 6.02 dB, and radiates 80 % of the power.
"""

import numpy as np

THETAS, PHIS = np.arange(0.0, 181, 15), np.arange(0.0, 360, 30)
THETA, PHI = (each.ravel() for each in np.meshgrid(THETAS, PHIS))
EFFICIENCY = 0.8
# The mean of the squared amplitude over the sphere, in closed form.
_MEAN = 1 / 3 + 0.009


def ludwig(theta_deg=THETA, phi_deg=PHI):
    theta, phi = np.radians(theta_deg), np.radians(phi_deg)
    amplitude = (1 + np.cos(theta)) / 2 * (1 + 0.3 * np.sin(theta) * np.cos(phi))
    co = amplitude * np.sqrt(EFFICIENCY / _MEAN / 1.25) + 0j
    return co, -0.5j * co


def fields(theta_deg=THETA, phi_deg=PHI):
    (co, cross), phi = ludwig(theta_deg, phi_deg), np.radians(phi_deg)
    return co * np.cos(phi) + cross * np.sin(phi), cross * np.cos(phi) - co * np.sin(phi)


def db(*components):
    return 10 * np.log10(np.maximum(sum(np.abs(each) ** 2 for each in components), 1e-20))


def parts(*components):
    return [part for each in components for part in (each.real, each.imag)]


def polar(*components):
    return [part for each in components for part in (db(each), np.angle(each, deg=True))]


def rows(*columns, separator="  "):
    table = zip(*np.broadcast_arrays(*columns), strict=True)
    return "".join(separator.join(f"{cell:.7e}" for cell in row) + "\n" for row in table)


TOTAL_DB = db(*fields())
PEAK_DBI = TOTAL_DB.max()


def cst_text(total_db=TOTAL_DB):
    return (
        "Theta [deg.]  Phi   [deg.]  Abs(Grlz)[dBi   ]   Abs(Theta)[dBi   ]  Phase(Theta)[deg.]  "
        "Abs(Phi  )[dBi   ]  Phase(Phi  )[deg.]  Ax.Ratio[dB    ]  \n" + "-" * 150 + "\n"
    ) + rows(THETA, PHI, total_db, *polar(*fields()), 6.02)


def cst_source(powers="0.4\n0.45\n0.5"):
    volts = [each * np.sqrt(0.5 * 59.9585) for each in fields()]
    return (
        "// CST Farfield Source File\n\n// Version:\n3.0\n\n// #Frequencies\n1\n\n"
        f"// Radiated/Accepted/Stimulated Power , Frequency\n{powers}\n2.45e9\n\n"
        f"// >> Total #phi samples, total #theta samples\n{len(PHIS)} {len(THETAS)}\n\n"
        "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi):\n"
    ) + rows(PHI, THETA, *parts(*volts))


def hfss_ffd():
    theta, phi = (each.ravel() for each in np.meshgrid(THETAS, PHIS, indexing="ij"))
    head = "0 180 13\n0 330 12\nFrequencies 1\nFrequency 2.45e9\n"
    return head + rows(*parts(*fields(theta, phi)))


def feko(quantity="Gain", hertz=2.45e9):
    e_theta, e_phi = fields()
    names = ["Theta", "Phi", "Re(Etheta)", "Im(Etheta)", "Re(Ephi)", "Im(Ephi)"]
    names += [f"{quantity}({part})" for part in ("Theta", "Phi", "Total")]
    return (
        "##File Type: Far field\n##File Format: 8\n** File exported by Feko\n\n"
        f"#Request Name: FarField1\n#Frequency:   {hertz:E}\n#Coordinate System: Spherical\n"
        f"#No. of Theta Samples: 13\n#No. of Phi Samples: 12\n#Result Type: {quantity}\n"
        "#No. of Header Lines: 1\n#" + "".join(f'   "{name}"' for name in names) + "\n"
    ) + rows(THETA, PHI, *parts(3 * e_theta, 3 * e_phi), db(e_theta), db(e_phi), TOTAL_DB)


def grasp(polarisation=3):
    text, theta = "", np.arange(-180.0, 181, 15)
    for phi in PHIS[:6]:
        co, cross = ludwig(theta, phi)
        circular = (co + 1j * cross) / np.sqrt(2), (co - 1j * cross) / np.sqrt(2)
        pair = {1: fields(theta, phi), 2: circular}.get(polarisation, (co, cross))
        text += f"Field data in cuts, 2.45 GHz\n-180.0 15.0 25 {phi} {polarisation} 1 2\n"
        text += rows(*parts(*pair))
    return text


_SATIMO_LAYERS = [f"E({a}). {b} part" for a in ("Phi", "Theta") for b in ("Real", "Imaginary")]


def satimo_list():
    head = "2\nFrequency=2450(MHz)\n\n" + "\t".join(["Phi", "Theta", *_SATIMO_LAYERS]) + "\n"
    return head + rows(*np.radians([PHI, THETA]), *parts(*fields()[::-1]), separator="\t")


def satimo_gains():
    head = "3\nFrequency\tPhi\tTheta\tGain . dB\tGain Phi. dB\tGain Theta. dB\n"
    gains = map(db, fields()[::-1])
    return head + rows(2.45e9, *np.radians([PHI, THETA]), TOTAL_DB, *gains, separator="\t")


def satimo_matrix():
    across = "\t".join(f"{each:.10f}" for each in np.radians(THETAS))
    head = "\t".join(["Phi", *(f"{layer}={across}" for layer in _SATIMO_LAYERS)])
    cells = np.hstack([each.reshape(len(PHIS), -1) for each in parts(*fields()[::-1])])
    return f"2\nFrequency=2450(MHz)\n\n{head}\n" + rows(np.radians(PHIS), *cells.T, separator="\t")


def satimo_trx():
    return (
        "TRXV5\n3\n4\n1\n1\ninteger IsSpherical=1\nFrequency\n5\t1\t2.45e9\t2.45e9\tLIST\t2.45e9\n"
        f"Phi\n7\t12\t0\t{np.radians(330)}\tLIN\nTheta\n7\t13\t0\t{np.pi}\tLIN\n"
        + "".join(f"{layer}\n0\n" for layer in _SATIMO_LAYERS)
        + "ETotal . dB\n12\t0xC0000010\t0\t1\t2\t3\n"
    ) + rows(*parts(*fields()[::-1]), separator="\t")


def emquest(quantity="Gain  (dBi)"):
    text = "Polarization\n"
    for section, level_db in zip(("Theta", "Phi"), map(db, fields()), strict=True):
        text += f"{section},Frequency  (MHz)\n,2450,Theta Angle  (°),"
        text += ",".join(map(str, THETAS)) + "\n,,Phi Angle  (°)" + f",{quantity}" * 13 + "\n"
        lines = rows(PHIS, *level_db.reshape(12, 13).T, separator=",").splitlines()
        text += "".join(f",,{line}\n" for line in lines)
    return text


def nec():
    e_theta, e_phi = fields()
    volts = [part for e in (e_theta, e_phi) for part in (np.abs(e) / 7, np.angle(e, deg=True))]
    table = zip(THETA, PHI, db(e_theta), db(e_phi), TOTAL_DB, *volts, strict=True)
    line = (
        "{:8.2f}{:9.2f}{:11.4f}{:10.4f}{:10.4f}  0.50000  0.00  RIGHT {:.5E}{:9.2f} {:.5E}{:9.2f}\n"
    )
    return (
        "  NUMERICAL ELECTROMAGNETICS CODE (NEC-2D)\n\n  - - - FREQUENCY - - -\n"
        "  FREQUENCY= 2.4500E+03 MHZ\n\n - - - RADIATION PATTERNS - - -\n\n"
        " - - ANGLES - -  - POWER GAINS -\n THETA PHI VERT. HOR. TOTAL\n DEGREES DEGREES DB\n"
        + "".join(line.format(*row) for row in table)
        + "\n\n RUN TIME = 0.040\n"
    )


def mininec():
    return (
        "   MINI-NUMERICAL ELECTROMAGNETICS CODE\n   MININEC\n\nFREQUENCY (MHZ): 2450\n\n"
        "*********    PATTERN DATA    *********\nZENITH  AZIMUTH  VERTICAL  HORIZONTAL  TOTAL\n"
        " ANGLE  ANGLE  PATTERN (DB)  PATTERN (DB)  PATTERN (DB)\n"
    ) + rows(THETA, PHI, *map(db, fields()), TOTAL_DB)


def nsma():
    text = (
        f"REVNUM:,NSMA WG16.99.050\nGUNITS:,DBD/DBR\nMDGAIN:,{PEAK_DBI - 2.15:.4f}\n"
        "PATTYP:,typical\nNOFREQ:,1\nPATFRE:,2450\nNUMCUT:,12\n"
    )
    for phi, level_db in zip(PHIS, TOTAL_DB.reshape(12, 13), strict=True):
        text += f"PATCUT:,{phi:g}\nPOLARI:,V/V\nNUPOIN:,13\nFSTLST:,0,180\n"
        text += rows(THETAS, level_db - PEAK_DBI, separator=",")
    return text + "ENDFIL:,EOF\n"


WRITERS = {
    writer.__name__: writer
    for writer in (
        *(cst_text, cst_source, hfss_ffd, feko, grasp, nec, mininec, nsma, emquest),
        *(satimo_list, satimo_gains, satimo_matrix, satimo_trx),
    )
}
