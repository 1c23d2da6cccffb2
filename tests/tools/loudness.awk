# Reads the metadata of FFmpeg's ebur128 filter. Prints the last integrated loudness in LUFS, and
# the highest true peak in dBTP.
BEGIN { FS = "=" }
/r128.I=/ { loudness = $2 }
/true_peaks_ch/ && $2 > peak { peak = $2 }
END { printf "%s %.9f\n", loudness, 20 * log(peak) / log(10) }
