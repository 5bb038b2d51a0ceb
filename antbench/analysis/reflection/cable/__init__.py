"""The line between the analyser and the antenna: finding it, and taking it out."""
