# Separate API and workers, scaled by KEDA, with TLS, HTTP, routes and monitoring.
postgresql: {existingSecret: database}
auth: {existingSecret: callers}
tls: {existingSecret: server-tls}
worker:
  solves: 2
  resources:
    requests: {cpu: 2, memory: 3Gi}
    limits: {memory: 3Gi}
  autoscaling: {minReplicas: 0, existingSecret: keda-database, urlKey: url}
grpcRoute:
  enabled: true
  parentRefs: [{name: internal, namespace: gateways}]
  hostnames: [turnback.example]
  envoyGateway: true
http: {enabled: true}
httpRoute:
  enabled: true
  parentRefs: [{name: internal, namespace: gateways}]
  hostnames: [json.turnback.example]
networkPolicy:
  clients:
    - namespaceSelector:
        matchLabels: {kubernetes.io/metadata.name: gateways}
monitoring:
  serviceMonitor: {enabled: true, labels: {release: prometheus}}
  alerts: {enabled: true, labels: {release: prometheus}}
  dashboard: {enabled: true}
