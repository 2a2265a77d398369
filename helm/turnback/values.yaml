# docs/deployment.md explains how to install, size, scale, upgrade and back up.

# Replaces RELEASE-turnback in the names of objects.
fullnameOverride: ""

# No image is published. Build the Dockerfile, and push it where your cluster can pull.
image:
  repository: turnback
  # Default: the chart's appVersion.
  tag: ""
  # sha256:..., which takes the place of the tag.
  digest: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []

# Without a Secret, one pod answers calls and solves, and keeps its jobs in SQLite on a volume.
# With one, the API and the workers are separate Deployments.
postgresql:
  existingSecret: ""
  # The key that holds postgresql://USER:PASSWORD@HOST/NAME.
  urlKey: uri

# SQLite's volume. It must be block storage, not NFS, and it outlives `helm uninstall`.
persistence:
  size: 10Gi
  # Default: the cluster's default class.
  storageClass: ""
  existingClaim: ""

auth:
  # token: callers send a bearer token.
  # certificate: they are known by a client certificate alone. Needs tls.clientCASecret.
  # none: anyone who can connect sees every job.
  mode: token
  # Its key `tokens` holds CALLER:TOKEN lines, and `token` one of those tokens, for `helm test`.
  # Default: the chart makes one, which outlives `helm uninstall`. Give your own under Argo CD or
  # `helm template`, which would make a new token each time.
  existingSecret: ""

tls:
  # Holds tls.crt and tls.key. `helm test` also needs ca.crt, and a certificate that names
  # SERVICE.NAMESPACE.svc. Default: no TLS.
  existingSecret: ""
  # Requires client certificates, signed by this Secret's ca.crt.
  clientCASecret: ""
  # The tls.crt and tls.key that `helm test` then presents. Without it there is no test.
  testClientSecret: ""

jobs:
  # A job is deleted this long after it ends. 0 keeps it.
  retentionDays: 30
  maxTimeLimitSeconds: 3600
  maxQueued: 5000
  maxQueuedPerCaller: 1000
  # Open streams on each API replica. With 0 for a caller, only its share of the whole limits it.
  maxStreams: 1000
  maxStreamsPerCaller: 0

# The pods that answer calls. With SQLite, the one pod is sized and placed by `worker`.
api:
  # Default: 2 with PostgreSQL. SQLite allows only 1.
  replicas: null
  resources:
    requests: {cpu: 250m, memory: 768Mi}
    limits: {memory: 2Gi}
  nodeSelector: {}
  tolerations: []
  affinity: {}

worker:
  # Solves that a pod runs at once. They share its CPU limit equally.
  solves: 1
  # A solver is killed above this. Keep the memory limit above it by a margin, for each solve:
  # at the limit, Kubernetes kills the whole container.
  solverMemoryMB: 1200
  resources:
    # This fits a small cluster. In production, request as much CPU as the limit: a time limit
    # runs by the clock, so a pod that gets less gives worse answers.
    requests: {cpu: 1, memory: 2Gi}
    # Sets the number of threads. Without it, a solve uses every core of the node.
    limits: {cpu: 2, memory: 2Gi}
  # With PostgreSQL, KEDA keeps a slot for each job that is queued or running.
  autoscaling:
    enabled: true
    # May be 0.
    minReplicas: 1
    maxReplicas: 10
    # The Secret and key of KEDA's own database URL. Default: each as in `postgresql`. It needs its
    # own behind PgBouncer, with a CA, or if the pods' has a short host name or several hosts.
    existingSecret: ""
    urlKey: ""
  # Without autoscaling. SQLite allows only 1.
  replicas: 1
  nodeSelector: {}
  tolerations: []
  affinity: {}

service:
  type: ClusterIP
  annotations: {}

# Also serves the API as HTTP and JSON, on port 7452, with the same tokens and TLS.
http:
  enabled: false

# A Gateway API route to the Service.
grpcRoute:
  enabled: false
  parentRefs: []
  hostnames: []
  # Adds a BackendTrafficPolicy that lifts Envoy Gateway's limit of 15 seconds on a call. For this
  # route it replaces any such policy of the Gateway.
  envoyGateway: false

# The same for `http`. On one listener, the two routes need different hostnames.
httpRoute:
  enabled: false
  parentRefs: []
  hostnames: []

networkPolicy:
  enabled: true
  # The peers that may call. Default: this namespace. A route, or a Service that is not
  # ClusterIP, needs its own.
  clients: []
  # The peers that may read metrics. Default: every pod in the cluster.
  scrapers: []
  # Where pods may connect with PostgreSQL, besides DNS. With SQLite they connect nowhere.
  databaseEgress:
    - ports: [{port: 5432}]

monitoring:
  # This and the next are for the Prometheus Operator. Give the labels that it selects by.
  serviceMonitor:
    enabled: false
    labels: {}
  # Needs the ServiceMonitor.
  alerts:
    enabled: false
    labels: {}
    # Names from files/alerts.yaml to leave out.
    disabled: []
  # A ConfigMap for Grafana's sidecar.
  dashboard:
    enabled: false
    labels: {grafana_dashboard: "1"}

# The rest applies to every pod. On OpenShift, set these three to null.
podSecurityContext:
  runAsUser: 65532
  runAsGroup: 65532
  fsGroup: 65532
podAnnotations: {}
podLabels: {}
priorityClassName: ""

# For the API and the workers: any TURNBACK_* setting, or PostgreSQL's CA and PGSSLROOTCERT.
# KEDA gets none of these.
extraEnv: []
extraVolumes: []
extraVolumeMounts: []
