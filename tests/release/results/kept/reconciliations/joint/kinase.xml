<?xml version="1.0" encoding="UTF-8"?>
<recPhylo xmlns="http://www.recg.org">
<spTree>
<phylogeny xmlns="http://www.recspeciestreexml.org" rooted="true">
<clade xmlns="http://www.phyloxml.org"><name>n1</name>
<clade><name>n5</name>
<clade><name>n7</name>
<clade><name>Cana</name>
</clade>
<clade><name>n8</name>
<clade><name>Alba</name>
</clade>
<clade><name>Brun</name>
</clade>
</clade>
</clade>
<clade><name>n6</name>
<clade><name>Fusca</name>
</clade>
<clade><name>Grisea</name>
</clade>
</clade>
</clade>
<clade><name>n2</name>
<clade><name>n4</name>
<clade><name>Lutea</name>
</clade>
<clade><name>Nigra</name>
</clade>
</clade>
<clade><name>n3</name>
<clade><name>Rubra</name>
</clade>
<clade><name>Viridis</name>
</clade>
</clade>
</clade>
</clade>
</phylogeny>
</spTree>
<recGeneTree>
<phylogeny xmlns="http://www.recgenetreexml.org" rooted="true">
<name>kinase</name>
<clade><name>node1</name><eventsRec><speciation speciesLocation="n1" confidence="0.982000"/></eventsRec>
<clade><name>node3</name><branch_length>0.47792294</branch_length><eventsRec><speciation speciesLocation="n5" confidence="0.992000"/></eventsRec>
<clade><name>node5</name><branch_length>0.035154338</branch_length><eventsRec><duplication speciesLocation="n6" confidence="0.998000"/></eventsRec>
<clade><name>node8</name><branch_length>0.16705296</branch_length><eventsRec><speciation speciesLocation="n6" confidence="0.998000"/></eventsRec>
<clade><name>Fusca_3</name><branch_length>0.14387656</branch_length><eventsRec><leaf speciesLocation="Fusca" confidence="1.000000"/></eventsRec>
</clade>
<clade><name>node10</name><branch_length>0.2833328</branch_length><eventsRec><branchingOut speciesLocation="Grisea" confidence="0.884000"/></eventsRec>
<clade><name>Grisea_2</name><branch_length>1e-06</branch_length><eventsRec><leaf speciesLocation="Grisea" confidence="1.000000"/></eventsRec>
</clade>
<clade><name>Viridis_1</name><branch_length>0.012673118</branch_length><eventsRec><transferBack destinationSpecies="Viridis"/><leaf speciesLocation="Viridis" confidence="1.000000"/></eventsRec>
</clade>
</clade>
</clade>
<clade><name>node7</name><branch_length>1e-06</branch_length><eventsRec><speciation speciesLocation="n6" confidence="1.000000"/></eventsRec>
<clade><name>Grisea_1</name><branch_length>0.18563346</branch_length><eventsRec><leaf speciesLocation="Grisea" confidence="1.000000"/></eventsRec>
</clade>
<clade><name>node9</name><branch_length>0.069082067</branch_length><eventsRec><duplication speciesLocation="Fusca" confidence="1.000000"/></eventsRec>
<clade><name>Fusca_1</name><branch_length>0.051477678</branch_length><eventsRec><leaf speciesLocation="Fusca" confidence="1.000000"/></eventsRec>
</clade>
<clade><name>Fusca_2</name><branch_length>1e-06</branch_length><eventsRec><leaf speciesLocation="Fusca" confidence="1.000000"/></eventsRec>
</clade>
</clade>
</clade>
</clade>
<clade><name>node4</name><branch_length>0.10410701</branch_length><eventsRec><speciation speciesLocation="n7" confidence="0.996000"/></eventsRec>
<clade><name>Cana_1</name><branch_length>0.33968124</branch_length><eventsRec><leaf speciesLocation="Cana" confidence="1.000000"/></eventsRec>
</clade>
<clade><name>node6</name><branch_length>0.075506376</branch_length><eventsRec><speciation speciesLocation="n8" confidence="1.000000"/></eventsRec>
<clade><name>Alba_1</name><branch_length>0.025199855</branch_length><eventsRec><leaf speciesLocation="Alba" confidence="1.000000"/></eventsRec>
</clade>
<clade><name>Brun_1</name><branch_length>0.058273019</branch_length><eventsRec><leaf speciesLocation="Brun" confidence="1.000000"/></eventsRec>
</clade>
</clade>
</clade>
</clade>
<clade><name>edge1</name><eventsRec><speciation speciesLocation="n2" confidence="0.982000"/></eventsRec>
<clade><name>loss</name><eventsRec><loss speciesLocation="n3" confidence="0.982000"/></eventsRec></clade>
<clade><name>node2</name><branch_length>0.47792294</branch_length><eventsRec><speciation speciesLocation="n4" confidence="0.996000"/></eventsRec>
<clade><name>Lutea_1</name><branch_length>0.50097689</branch_length><eventsRec><leaf speciesLocation="Lutea" confidence="1.000000"/></eventsRec>
</clade>
<clade><name>Nigra_1</name><branch_length>0.32439823</branch_length><eventsRec><leaf speciesLocation="Nigra" confidence="1.000000"/></eventsRec>
</clade>
</clade>
</clade>
</clade>
</phylogeny>
</recGeneTree>
</recPhylo>
