# Gives each coordinator a name. Callers find the leader themselves, so there is no load balancer.
apiVersion: v1
kind: Service
metadata:
  name: coordinator
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: { app.kubernetes.io/name: minplus, app.kubernetes.io/component: coordinator }
  ports:
    - { name: grpc, port: 7070, targetPort: grpc }
---
# A StatefulSet, since a Deployment may run two pods at once, and without NATS the state must have one writer.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: coordinator
spec:
  serviceName: coordinator
  replicas: 1
  podManagementPolicy: Parallel
  selector:
    matchLabels: { app.kubernetes.io/name: minplus, app.kubernetes.io/component: coordinator }
  template:
    metadata:
      labels: { app.kubernetes.io/name: minplus, app.kubernetes.io/component: coordinator }
    spec:
      terminationGracePeriodSeconds: 70
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: coordinator
          image: minplus
          args: [coordinator]
          envFrom:
            - configMapRef: { name: minplus }
            - configMapRef: { name: minplus-storage }
          env:
            - { name: MINPLUS_LISTEN, value: "0.0.0.0:7070" }
            # No network policy admits callers to it. kubectl port-forward needs none.
            - { name: MINPLUS_DASHBOARD, value: "0.0.0.0:7080" }
            - { name: MINPLUS_DRAIN, value: 60s }
            # Planning holds a graph a few times over, so raise this and the memory limit together.
            - { name: MINPLUS_MAX_UPLOAD, value: 1GiB }
            - { name: MINPLUS_METRICS, value: "0.0.0.0:9090" }
            - { name: MINPLUS_TLS_CERT, value: /etc/minplus/tls/tls.crt }
            - { name: MINPLUS_TLS_KEY, value: /etc/minplus/tls/tls.key }
          ports:
            - { name: grpc, containerPort: 7070 }
            - { name: dashboard, containerPort: 7080 }
            - { name: metrics, containerPort: 9090 }
          resources:
            requests: { cpu: 500m, memory: 2Gi, ephemeral-storage: 2Gi }
            limits: { cpu: "2", memory: 6Gi }
          readinessProbe:
            httpGet: { path: /readyz, port: metrics }
            periodSeconds: 5
            timeoutSeconds: 5
          livenessProbe:
            httpGet: { path: /healthz, port: metrics }
            timeoutSeconds: 10
            failureThreshold: 6
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: results, mountPath: /results }
            - { name: scratch, mountPath: /tmp }
            - { name: tls, mountPath: /etc/minplus/tls, readOnly: true }
            - { name: token, mountPath: /etc/minplus/token, readOnly: true }
      volumes:
        - { name: data, persistentVolumeClaim: { claimName: minplus-data } }
        - { name: results, persistentVolumeClaim: { claimName: minplus-results } }
        - { name: scratch, emptyDir: {} }
        - { name: tls, secret: { secretName: minplus-tls } }
        - { name: token, secret: { secretName: minplus-token } }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: coordinator
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/name: minplus, app.kubernetes.io/component: coordinator }
