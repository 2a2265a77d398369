# A fixed number of workers without KEDA, behind a mesh that authenticates, on OpenShift.
fullnameOverride: planner
image: {repository: rail/turnback, tag: nightly}
imagePullSecrets: [{name: pull}]
postgresql: {existingSecret: database}
auth: {mode: none}
jobs: {maxQueued: 1000000, retentionDays: 0.5}
api: {replicas: 3}
worker:
  autoscaling: {enabled: false}
  replicas: 4
  nodeSelector: {pool: solvers}
  tolerations: [{key: solvers, operator: Exists}]
service: {type: LoadBalancer, annotations: {team: rail}}
networkPolicy: {enabled: false}
podSecurityContext: {runAsUser: null, runAsGroup: null, fsGroup: null}
podLabels: {team: rail}
podAnnotations: {team: rail}
priorityClassName: batch
extraEnv: [{name: PGSSLROOTCERT, value: /etc/database/ca.crt}]
extraVolumes: [{name: database-ca, secret: {secretName: database-ca}}]
extraVolumeMounts: [{name: database-ca, mountPath: /etc/database, readOnly: true}]
