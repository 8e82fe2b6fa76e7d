# kubernetes-trial.sh restarts this under load.
apiVersion: v1
kind: Service
metadata:
  name: orders
spec:
  selector:
    app: orders
  ports:
    - port: 80
      targetPort: http
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: orders
spec:
  replicas: 2
  strategy:
    rollingUpdate:
      maxUnavailable: 0
      maxSurge: 1
  selector:
    matchLabels:
      app: orders
  template:
    metadata:
      labels:
        app: orders
    spec:
      containers:
        - name: orders
          image: orders:0.1.0 # Your own: a JRE, and the sample at /app/orders.jar.
          # No shell in between, so that SIGTERM reaches the JVM.
          command: ["java", "-jar", "/app/orders.jar"]
          ports:
            - name: http
              containerPort: 8080
          env:
            # Kubernetes takes only 0 for success.
            - name: ATEXIT_SIGNAL_EXITCODE
              value: "0"
            # Probes come to the pod's address. SIGTERM does the shutdown endpoint's job.
            - name: SERVER_ADDRESS
              value: 0.0.0.0
            - name: MANAGEMENT_ENDPOINTS_WEB_EXPOSURE_INCLUDE
              value: health
            - name: ORDERS_DIRECTORY
              value: /data
          terminationMessagePolicy: FallbackToLogsOnError
          startupProbe:
            httpGet:
              path: /actuator/health/liveness
              port: http
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet:
              path: /actuator/health/liveness
              port: http
            periodSeconds: 10
            failureThreshold: 4
          readinessProbe:
            httpGet:
              path: /actuator/health/readiness
              port: http
            periodSeconds: 1
            failureThreshold: 2
          volumeMounts:
            - name: data
              mountPath: /data
      volumes:
        # Outlives the container but not the pod: real orders need a database outside it.
        - name: data
          emptyDir: {}
