name: rcc
description: Reports the data races that a change introduces in Java and C
inputs:
  paths:
    description: Files and directories to check, one on each line
    default: .
  base:
    description: The revision whose merge base with HEAD is compared with. If it is empty, all findings are reported.
    default: ${{ github.event.pull_request.base.sha }}
  arguments:
    description: More arguments for `rcc check`, one on each line
    default: ""
  sarif-file:
    description: Also write the findings here, as SARIF
    default: ""
runs:
  using: composite
  steps:
    - name: Check for races
      shell: bash
      env:
        RCC_PATHS: ${{ inputs.paths }}
        RCC_BASE: ${{ inputs.base }}
        RCC_EVENT_BASE: ${{ github.event.pull_request.base.sha }}
        RCC_ARGUMENTS: ${{ inputs.arguments }}
        RCC_SARIF: ${{ inputs.sarif-file }}
      run: '"$GITHUB_ACTION_PATH/integrations/github-action"'
