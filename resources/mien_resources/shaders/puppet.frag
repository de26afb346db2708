#version 330 core

in vec3 placed;
in vec2 texel;

uniform sampler2D atlas;
uniform vec3 light;
uniform float ambient;  // 1 for a photo, which has its light in it.
uniform vec4 wire;      // Opaque to draw in this colour instead.

out vec4 colour;

void main() {
    vec3 upright = placed * vec3(1.0, -1.0, 1.0);
    vec3 normal = cross(dFdx(upright), dFdy(upright));
    float facing = sign(normal.z) * dot(normal, light) / (length(normal) + 1e-12);
    vec3 lit = texture(atlas, texel).rgb * (ambient + (1.0 - ambient) * max(facing, 0.0));
    colour = vec4(wire.a > 0.5 ? wire.rgb : lit, 1.0);
}
