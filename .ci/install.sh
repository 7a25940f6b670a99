#!/usr/bin/env bash
# The main job must run outside the checkout, installed from a tarball and from a git URL.
set -euo pipefail
repo=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

geocodes() {
  [ "$("$1" geocode "$repo/fixtures/landmarks.csv" --quiet --fields status | grep -c ',ok$')" = 10 ]
}

npm pack --silent --pack-destination "$work"
cd "$work"
npm install --silent --global --prefix "$work/packed" ./geosluice-*.tgz
geocodes packed/bin/geosluice
npm install --silent --global --prefix "$work/cloned" --install-links "git+file://$repo"
geocodes cloned/bin/geosluice
echo "Installs from a tarball and from git; $(du -sm packed | cut -f1) MB."
