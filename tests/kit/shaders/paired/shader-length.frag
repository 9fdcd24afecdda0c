#version 460

layout(location = 0) out vec4 color;

vec4 swirl(vec4 v) {
    return normalize(sin(v) * v.yzwx + cos(v.wzyx));
}

vec4 stir(vec4 v) {
    return swirl(swirl(swirl(swirl(swirl(swirl(v))))));
}

vec4 churn(vec4 v) {
    return stir(stir(stir(stir(stir(stir(v))))));
}

void main() {
    vec4 v = gl_FragCoord;
#if HIT
    v = churn(churn(churn(v)));
#else
    for (int i = 0; i < 3; i++) v = churn(v);
#endif
    color = v;
}
