#!/bin/sh
# Put the real deploy here. `vfa exec` sets VFA_SUBJECT to the last signer's id.
set -eu
echo "Deploying $1 to $2 at $3, approved by $VFA_SUBJECT"
