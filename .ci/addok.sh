#!/usr/bin/env bash
# Loads the Paris address register into a private addok server on loopback, and checks the provider "ban" against it.
# Needs Debian and a built checkout. It installs missing packages, as root or through sudo, and keeps Python's in ~/.cache.
set -euo pipefail

if [ $# != 1 ] || [ ! -r "$1/adresses-75.csv.gz" ] || [ ! -r "$1/queries.csv" ]; then
  echo "Usage: .ci/addok.sh FOLDER, which holds adresses-75.csv.gz and queries.csv" >&2
  exit 2
fi
folder=$(realpath "$1")
here=$(realpath "$(dirname "$0")")
version=1.3.2
venv=${XDG_CACHE_HOME:-$HOME/.cache}/geosluice/addok-$version

# Two of addok's dependencies may have to be compiled.
bash "$here/packages.sh" redis-server python3-venv python3-dev g++
if [ ! -e "$venv/complete" ]; then
  echo "Installing addok $version in $venv"
  /usr/bin/python3 -m venv --clear "$venv"
  "$venv/bin/pip" install --quiet "addok==$version" addok-fr==1.1.0 addok-france==1.2.0 addok-csv==1.1.0
  touch "$venv/complete"
fi

PATH=$venv/bin:$PATH node "$here/addok.js" "$folder"
echo "addok $version: done in $SECONDS s"
