"""Published damage thresholds."""

# MIDR at the onset of each state: Vargas-Alzate et al. (2022), Table 2.
VARGAS_ALZATE_2022 = {
    "slight": 0.0027,
    "moderate": 0.0070,
    "extensive": 0.0130,
    "complete": 0.0200,
    "collapse": 0.0250,
}
