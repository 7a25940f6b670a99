#!/usr/bin/env bash
# The main job must run outside the checkout, installed from a tarball and from a git URL.
set -euo pipefail
repo=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

geocodes() {
  "$1" geocode "$repo/fixtures/landmarks.csv" --quiet --fields status >located.csv
  [ "$(grep -c ',ok$' located.csv)" = 10 ]
}

npm pack --silent --pack-destination "$work"
cd "$work"
npm install --silent --global --prefix "$work/packed" ./geosluice-*.tgz
geocodes packed/bin/geosluice
npm install --silent --global --prefix "$work/cloned" --install-links "git+file://$repo"
geocodes cloned/bin/geosluice
npm install --silent --prefix "$work/program" ./geosluice-*.tgz
cp "$repo/.ci/consumer.ts" program/consumer.mts
(cd program && "$repo/node_modules/.bin/tsc" --strict --module nodenext --target es2022 consumer.mts && node consumer.mjs)
megabytes=$(du -sm packed | cut -f1)
if [ "$megabytes" -ge 70 ]; then
  echo "The install takes $megabytes MB, and must stay under 70." >&2
  exit 1
fi
echo "Installs from a tarball and from git; $megabytes MB."
