#!/bin/sh
# Runs in an empty folder, with gridtool on PATH:  commands.sh RELEASE_FOLDER
set -eu
here=$1/programs
export LHAPDF_DATA_PATH="$1"

# expect COLUMN 'VALUE...' ARGUMENT...
expect() {
  column=$1 values=$2
  shift 2
  gridtool "$@" --format csv > found.csv
  awk -F, -v column="$column" -v values="$values" '
    NR == 1 { for (n = 1; n <= NF; n++) if ($n == column) at = n; count = split(values, value, " "); next }
    !at || ($at - value[NR - 1]) ^ 2 > 1e-18 { wrong = 1 }
    END { exit wrong || NR - 1 != count }' found.csv || { echo "$*: $column is not $values" >&2; exit 1; }
}

gridtool fill "$here/setup.toml" "$here/events.csv" -o run.pgrid
gridtool validate run.pgrid "$1/filled.pgrid" --format json | grep -q '"valid": *true'
expect high1 '2 3' info run.pgrid --bins
expect value '4 3' convolve run.pgrid Flat
expect value_2 '4.84 3.63' convolve run.pgrid Flat Flat/1
expect value '8 2' convolve run.pgrid Flat --orders lo --integrated
expect value 4.38629436112 convolve run.pgrid Flat --xif 2 --bins 1
expect pdf_plus '0.84 0.63' uncert run.pgrid Flat
expect scale_minus '0 1.38629436112' uncert run.pgrid Flat --scales 7
expect percent '100 50' orders run.pgrid Flat --bins 1
expect value '2 1' channels run.pgrid Flat --bins 1
expect pull '0.70710678119 0.70710678119' pull run.pgrid Flat/0 Flat/1 --limit 0

gridtool merge run.pgrid run.pgrid --weights 1,2 -o sum.pgrid
gridtool edit sum.pgrid small.pgrid.zip --scale 0.5 --join-bins 0-1 --fold-beams --shrink
expect value 5.5 convolve small.pgrid.zip Flat
gridtool copy run.pgrid run.pgrid.zip
gridtool seal run.pgrid.zip
gridtool diff run.pgrid run.pgrid.zip
gridtool diff run.pgrid sum.pgrid Flat && exit 1 || test $? = 1
gridtool convolve && exit 1 || test $? = 2

gridtool attach run.pgrid "$here/data.yaml" --doi 10.0/toy -o measured.pgrid
expect chi2 '5 5' compare measured.pgrid Flat
gridtool plot measured.pgrid Flat -o figure.svg
grep -q '<svg' figure.svg
gridtool export run.pgrid run.pineappl.lz4
gridtool import run.pineappl.lz4 back.pgrid
expect value '4 3' convolve back.pgrid Flat

# Each line is a command and its flags.
while read -r command flags; do
  gridtool "$command" --help > help.txt
  for flag in $flags; do
    grep -qE -e "$flag([^a-z-]|\$)" help.txt || { echo "$command has lost $flag" >&2; exit 1; }
  done
done < "$here/flags.txt"

# Each line is a command and columns that it prints.
cp "$here/data.yaml" .
while IFS=: read -r command columns; do
  gridtool $command --format csv > found.csv
  for column in $columns; do
    head -1 found.csv | tr , '\n' | grep -qx "$column" || { echo "$command has lost $column" >&2; exit 1; }
  done
done < "$here/columns.txt"
