#!/bin/sh
# A pipeline whose last step waits until two people of the group `release` have signed this very commit.
#   VFA_API_KEY=… examples/pipeline/pipeline.sh 9f2c1ab
set -eu
commit=${1:?Give the commit to deploy.}
here=$(dirname "$0")

echo "Building and testing $commit"

status=0
npx --no -- vfa exec --scope deploy:run --ttl 30m \
  --param service=api --param env=production --param "commit=$commit" \
  -- "$here/deploy.sh" api production "$commit" || status=$?

case $status in
  120) echo "A release manager said no." ;;
  121) echo "Nobody decided in time. Run this step again." ;;
esac
exit $status
